"""The follower: it retraces a subject's run from the points that the subject asked for."""
