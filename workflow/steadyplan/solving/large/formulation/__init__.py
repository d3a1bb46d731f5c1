"""A goal as arrays of cost rates and lot bounds, and as one program for HiGHS."""
