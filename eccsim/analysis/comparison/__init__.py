"""Two decoders of one code, frame by frame."""
