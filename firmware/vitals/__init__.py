"""From blocks of light to readings. Time is the sample count."""
