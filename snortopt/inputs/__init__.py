"""The edge: options to the contents of the files that they name. Nothing past here opens an input."""
