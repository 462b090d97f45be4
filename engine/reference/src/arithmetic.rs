use pipta_model::{ParameterId, Rational};

pub fn whole(value: i64) -> Rational {
    Rational::from_integer(value.into())
}

pub fn weighted_sum(terms: &[(ParameterId, Rational)], valuation: &[Rational], offset: Rational) -> Rational {
    terms.iter().fold(offset, |sum, (parameter, weight)| sum + weight * &valuation[parameter.index()])
}

/// Every way to take one item from each list.
pub fn product<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |tuples, list| {
        let extend =
            |tuple: &Vec<T>| list.iter().map(|item| [tuple, std::slice::from_ref(item)].concat()).collect::<Vec<_>>();
        tuples.iter().flat_map(extend).collect()
    })
}
