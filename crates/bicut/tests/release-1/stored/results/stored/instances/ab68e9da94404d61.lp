Maximize
 obj: - x - 2 y
Subject To
 demand: [ x * y ] >= 0.25
Bounds
 x <= 1
 y <= 1
End
