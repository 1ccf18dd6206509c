package tiny

var One, Two = 0, 0
