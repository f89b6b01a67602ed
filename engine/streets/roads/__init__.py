"""What a road layer's fields, or OpenStreetMap's tags, say about how each line may be driven."""
