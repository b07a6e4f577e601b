"""What is done with a front: saving, loading, choosing, exporting and rating it."""
