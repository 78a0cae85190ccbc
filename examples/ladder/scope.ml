# The inner y has ended before the last line, unless scope is dynamic. Its result is 1.
let y = 1 in
let x = let y = 2 in y in
y
