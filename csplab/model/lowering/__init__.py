"""From expressions of any width to the tables and sums of a network. `constraints` is the way in.

Where S is a wide sum:

    a small expression, unless it is linear     a table
    S <= k, S != k, 2 <= S <= 5, abs(S) <= k    one sum
    S in [...]                                  a sum for the range, and one for each gap
    an `or` of small conditions                 a sum that counts them
    an `and`                                    its parts if hard, else a sum of the failures
    a small condition that implies S <= k       one sum, in which the condition has a large factor
    max(...) <= y, max(...) >= y                an `and` or an `or` of comparisons
    S / T >= k                                  S >= k * T, by the sign of T
    a product of sums                           its products of terms
    any other wide operand or condition         an auxiliary variable

A weighted constraint is split only into parts that cannot fail together, so it costs exactly its
weight. One that cannot be rewritten is tabulated if it fits, and otherwise refused.
"""
