"""The data of the paper's Table 3 and Figure 1, ours and as published."""
