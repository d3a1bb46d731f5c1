"""Reading routes, changeovers, carry-over and stores."""
