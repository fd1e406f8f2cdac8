"""Files as people save them, read into the columns that `intake.loading` takes."""
