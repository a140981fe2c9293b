# An external objective: it reads x as one line, and prints f(x) last, with all 17 digits.
{
    radius = $1; thickness = $2
    printf "%.17g\n", thickness * (2 * 3.141592653589793 * radius^2 + 2000 / radius)
}
