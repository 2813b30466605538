"""From prices as read to the series that is fitted."""
