Maximize
 obj: x + [ 2 x * y ] / 2
Subject To
 nothing: 0.1 x + 0.2 x - 0.3 x <= 0
 room: y + 1000.7 <= 1000.8
Bounds
 x <= 10
End
