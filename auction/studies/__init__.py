"""Questions that take many auctions to answer."""
