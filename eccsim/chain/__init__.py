"""From message bits to error counts: the stages of a frame, joined into one compiled loop."""
