"""What crews, residents and readers get: directions, timetables, tracks and reports."""
