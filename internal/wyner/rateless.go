package wyner

type rateless struct{ syndromes }
