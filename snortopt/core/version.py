"""The release, and the line by which we know the files that we wrote."""

VERSION = "2.0.0"
SIGNATURE = "Written by snortopt"
WRITTEN_BY = f"{SIGNATURE} {VERSION}"
