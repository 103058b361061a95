"""The readers of file formats. `detect` tells the formats apart, and `choice` calls the reader."""
