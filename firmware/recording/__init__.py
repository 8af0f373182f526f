"""Raw recordings, to the flash or to a PC. In memory only while one is made."""
