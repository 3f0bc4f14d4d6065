"""An LSE's best bid, in one case or over draws. Start at `best_bid`."""
