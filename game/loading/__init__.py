"""Getting everything ready before a trial needs it."""
