"""How firm a plan is: the least and the most of a technology at nearly the best cost."""
