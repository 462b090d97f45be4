pub type Rational = num_rational::BigRational;
