"""Files as people save them, read into the columns that `data.intake` takes."""
