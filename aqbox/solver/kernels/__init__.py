"""All the compiled code. It takes any tape as data, so it is compiled once."""
