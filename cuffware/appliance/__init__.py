"""`cuffware serve`: one server, and the front ends that it shows to the world."""
