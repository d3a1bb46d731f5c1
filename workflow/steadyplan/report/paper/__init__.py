"""The paper's Table 3 and Figure 1, as text and pictures."""
