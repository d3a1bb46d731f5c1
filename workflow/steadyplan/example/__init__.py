"""The synthetic plant that `steadyplan init` writes, for trying every command on."""
