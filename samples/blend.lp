\ Three goods share one plant. Making more of a good lowers its cost, and the first two get in each other's way.
Maximize
 profit: 4 x + 3 y + 5 z + [ 2 x^2 + 4 y^2 - 6 x * y - 3 z^2 ] / 2
Subject To
 hours: x + 2 y + z <= 5
 stock: 2 x + y <= 4.5
Bounds
 z <= 3
End
