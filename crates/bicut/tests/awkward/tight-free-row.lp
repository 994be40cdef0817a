Minimize
 obj: x + [ 2 x * y ] / 2
Subject To
 most: 0.1 x <= 0.3
 least: 0.3 x >= 0.9
Bounds
 x free
 1 <= y <= 2
End
