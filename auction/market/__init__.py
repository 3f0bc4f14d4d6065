"""What an auction is: curves, zones, offers, bids and units."""
