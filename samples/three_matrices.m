% On the boundary of the cone: v v' for v = (sqrt(2), 1).
A = [2 sqrt(2); sqrt(2) 1];

% Not positive semidefinite.
B = [1 2; 2 1];

% Doubly nonnegative, and yet not completely positive.
C = [1 1 0 0 1
     1 2 1 0 0
     0 1 2 1 0
     0 0 1 2 1
     1 0 0 1 6] / 6;
