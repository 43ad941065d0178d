"""Plans the evacuation of groups of patients with a mixed fleet. Plain data in, plain data out."""
