"""Where results came from, and whether they are right: manifest, audit and versions."""
