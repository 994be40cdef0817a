\ A minimal cover with an excess of 1.
Minimize
 x1 + y1 + x2 + y2 + x3 + y3
Subject To
 cover: [ 1 x1 * y1 + 1 x2 * y2 + 1 x3 * y3 ] >= 2
Bounds
 x1 <= 1
 y1 <= 1
 x2 <= 1
 y2 <= 1
 x3 <= 1
 y3 <= 1
End
