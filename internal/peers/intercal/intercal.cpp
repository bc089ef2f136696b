// Joint negative log-density of the log-Gaussian Cox intercalibration model
// (Thygesen et al. 2019, section 2.1 and appendix A); see docs/intercal.md.
// A "row" is a haul in the full model and a pair of hauls in the conditional model.
#include <TMB.hpp>

// Minus the log-density of n independent N(0, sd^2) terms whose squares sum to ss.
template <class Type>
Type gauss(Type ss, int n, Type log_sd) {
  return Type(0.5) * ss * exp(Type(-2) * log_sd) + Type(n) * (log_sd + Type(0.5 * log(2 * M_PI)));
}

// Each column of x is a random walk that starts from N(0, 10^2).
template <class Type>
Type walks(const matrix<Type> &x, Type log_sd) {
  Type first = 0, steps = 0;
  for (int c = 0; c < x.cols(); c++) {
    first += x(0, c) * x(0, c);
    for (int k = 1; k < x.rows(); k++) {
      Type d = x(k, c) - x(k - 1, c);
      steps += d * d;
    }
  }
  return gauss(first, x.cols(), Type(log(10.0))) + gauss(steps, x.cols() * (x.rows() - 1), log_sd);
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_INTEGER(conditional);
  DATA_MATRIX(y);         // length x row: count (conditional: count in the numerator gear)
  DATA_MATRIX(total);     // conditional only: count in both gears
  DATA_VECTOR(offset);    // log effort (conditional: log effort ratio)
  DATA_VECTOR(loading);   // coefficient of S: +1 or -1 (conditional: 2)
  DATA_IVECTOR(unit);     // full only: column of phi for each row
  DATA_MATRIX(constant);  // length x row: the log-factorial terms

  PARAMETER(log_sigma_phi);
  PARAMETER(rho);
  PARAMETER(log_sigma_wn);
  PARAMETER(log_sigma_ar);
  PARAMETER(log_sigma_s);
  PARAMETER_MATRIX(phi);  // length x (species, station); empty when conditional
  PARAMETER_MATRIX(ar);   // length x row; empty when left out
  PARAMETER_MATRIX(wn);   // length x row; empty when left out
  PARAMETER_MATRIX(s);    // length x 1, or 1 x 1 for a size-independent ratio

  const int n = y.rows(), rows = y.cols();
  // The conditional model sees only the difference of two nuggets: twice the variance.
  const Type widen = conditional ? 0.5 * log(2.0) : 0.0;

  Type nll = walks(s, log_sigma_s);
  if (phi.size() > 0) nll += walks(phi, log_sigma_phi);
  if (ar.size() > 0) {
    Type first = 0, steps = 0;
    for (int h = 0; h < rows; h++) {
      first += ar(0, h) * ar(0, h);
      for (int k = 1; k < n; k++) {
        Type d = ar(k, h) - rho * ar(k - 1, h);
        steps += d * d;
      }
    }
    Type log_sd = log_sigma_ar + widen;
    nll += gauss(first, rows, log_sd) + gauss(steps, rows * (n - 1), log_sd + Type(0.5) * log(Type(1) - rho * rho));
  }
  if (wn.size() > 0) nll += gauss(Type((wn.array() * wn.array()).sum()), wn.size(), log_sigma_wn + widen);

  for (int h = 0; h < rows; h++) {
    Type row = 0;
    for (int k = 0; k < n; k++) {
      if (conditional && total(k, h) == 0) continue;
      Type eta = offset(h) + loading(h) * s(s.rows() > 1 ? k : 0, 0);
      if (phi.size() > 0) eta += phi(k, unit(h));
      if (ar.size() > 0) eta += ar(k, h);
      if (wn.size() > 0) eta += wn(k, h);
      row += (conditional ? total(k, h) * log(Type(1) + exp(eta)) : exp(eta)) - y(k, h) * eta + constant(k, h);
    }
    nll += row;
  }
  return nll;
}
