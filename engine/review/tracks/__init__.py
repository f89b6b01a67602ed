"""What the trucks really did: their GPS tracks, lifts and weighbridge tickets, held against streets and plans."""
