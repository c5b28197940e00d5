"""What an annuity is worth to a person, when to buy it, and how payouts have met inflation."""
