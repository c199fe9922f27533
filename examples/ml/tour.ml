-- Let-polymorphism
let id x = x
let compose f g x = f (g x)
let both = let same x = x in (same 1, same "one")
let swap (a, b) = (b, a)

-- Extensible records with scoped labels
let origin = {x = 0, y = 0}
let named r = {name = "point" | r}
let norm p = sqrt (p.x * p.x + p.y * p.y)
let shadowed = {x = "newer" | origin}
let uncovered = (shadowed \ x).x
let either test = if test then {x = 1, y = 2} else {y = 3, x = 4}

-- Effect sets
let greet name = print "hello"; print name
let dice () = if random () < 0.5 then fail "low" else 6
let each items = map greet items
let rec countdown n = if n < 1 then () else (print "tick"; countdown (n - 1))
let rec repeat n f x = if n < 1 then x else repeat (n - 1) f (f x)

-- Units of measure
let gravity = 9.8<m/s^2>
let fall time = gravity * time * time / 2
let speed = fall 3<s> / 3<s>
let period length = sqrt (length / gravity)

-- Arrays with computed sizes
let three = [1, 2, 3]
let five = three ++ [4, 5]
let double items = items ++ items
let pairs = zip (double three) (flatten [[1, 2], [3, 4], [5, 6]])
let dot a b = sum (map (fun (x, y) -> x * y) (zip a b))
