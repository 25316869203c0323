"""The engine for sums and objectives, which works as a constraint programming solver does.

It keeps the least and the most that each term can still add, and the totals of those for each sum.
The cost is one more sum, which has to stay below the best so far. A sum looks at its terms from the
widest range down, and stops at the first that cannot vary by more than the sum's slack.
"""
