"""A problem and a goal as arrays, in the form in which every stage of the search takes them."""
