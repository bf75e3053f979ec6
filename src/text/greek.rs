//! The names of the Greek letters, which are also LaTeX's.

/// From U+03B1 on, and the capitals from U+0391 on.
const NAMES: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi",
    "omicron", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

/// `theta` or `Theta`. The letter must be in compatibility form.
pub fn name(letter: char) -> Option<String> {
    match letter {
        'α'..='ω' => Some(NAMES[letter as usize - 'α' as usize].to_owned()),
        'Α'..='Ρ' | 'Σ'..='Ω' => {
            let (first, rest) = NAMES[letter as usize - 'Α' as usize].split_at(1);
            Some(first.to_uppercase() + rest)
        }
        _ => None,
    }
}
