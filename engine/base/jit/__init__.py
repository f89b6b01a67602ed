"""What compiled code is built with. Re-export nothing here: the compile cache does not watch this file."""
