// Size spectrum x peak-logistic catchability, negative binomial counts; see docs/catchability.md.
// Parameter order everywhere: 1 r, 2 dr, 3 s, 4 m_inf, 5 alpha1, 6 beta1, 7 alpha2, 8 beta2.
// The switches midpoint, normalise, shear and centred change the coordinates, never the posterior.
functions {
  real mass_in(real mu, real sd_, real lo, real hi) {
    return Phi((hi - mu) / sd_) - Phi((lo - mu) / sd_);
  }
  real trunc_quantile(real z, real mu, real sd_, real lo, real hi) {
    return mu + sd_ * inv_Phi(Phi((lo - mu) / sd_) + Phi(z) * mass_in(mu, sd_, lo, hi));
  }
  real log_dlogistic(real u) { return log_inv_logit(u) + log1m_inv_logit(u); }
  vector log_spectrum(vector logm, vector logdm, real r, real dr, real s, real minf) {
    return logdm + (dr - r - s) * logm + (s / dr - 1) * log1m_exp(dr * (logm - log(minf)));
  }
  vector log_catch(vector l, real a1, real b1, real a2, real b2, real g2) {
    return log_inv_logit(b1 * l - a1) + log(g2 + (1 - g2) * inv_logit(a2 - b2 * l));
  }
}
data {
  int<lower=1> Y;
  int<lower=2> L;
  vector[L] len;
  int<lower=0> n[Y, L];
  real lw_a;
  real lw_b;
  vector[8] lo;
  vector[8] hi;
  vector[8] prior_mean;
  vector[8] prior_sd;   // 0: no normal prior
  real minf_rate;
  vector[8] sd_scale;   // half-normal scale of the yearly sd; 0: uniform on (0, hi)
  real ref_logm;        // log mass at the mean length
  int<lower=0, upper=1> vary_spectrum;
  int<lower=0, upper=1> vary_catch;
  int<lower=0, upper=1> midpoint;
  int<lower=0, upper=1> normalise;
  int<lower=0, upper=1> shear;
  int<lower=0, upper=2> centred;  // yearly alpha, beta: 0 non-centred, 1 centred, 2 midpoint centred and slope non-centred
}
transformed data {
  vector[L] logm = log(lw_a) + lw_b * log(len);
  vector[L] logdm = log(lw_a * lw_b) + (lw_b - 1) * log(len);
  int YS = vary_spectrum ? Y : 1;
  int YC = vary_catch ? Y : 1;
}
parameters {
  vector[8] u;
  vector[YC] u_gamma2;
  vector[Y] log_k;  // the log expected total when normalise = 1
  real log_cv;      // log(1 / sqrt(phi))
  vector[4 * vary_spectrum] us_spec;
  vector[4 * vary_catch] us_catch;
  matrix[Y * vary_spectrum, 4] z_spec;
  matrix[Y * vary_catch, 4] z_catch;
}
transformed parameters {
  vector[8] theta;
  vector[8] sigma = rep_vector(0, 8);
  matrix[YS, 4] spec;
  matrix[YC, 4] cat;
  vector[YC] gamma2 = inv_logit(u_gamma2);
  real phi = exp(-2 * log_cv);
  real lprior = log_cv - 0.5 * exp(2 * log_cv) + sum(log(gamma2) + log1m(gamma2));  // priors and Jacobians
  for (j in 2:4) {
    theta[j] = lo[j] + (hi[j] - lo[j]) * inv_logit(u[j]);
    lprior += log_dlogistic(u[j]);
  }
  {
    real v = u[1];
    if (shear) v -= 3 * (theta[3] - theta[2]) / (-expm1(theta[2] * (ref_logm - log(theta[4]))));
    theta[1] = hi[1] * inv_logit(v);
    lprior += log_dlogistic(v);
  }
  for (p in 1:2) {
    int a = 3 + 2 * p;
    int b = a + 1;
    if (midpoint) {
      real mid = exp(u[a]);
      real top = fmin(hi[b], hi[a] / mid);
      theta[b] = top * inv_logit(u[b]);
      theta[a] = mid * theta[b];
      lprior += log(theta[a]) + log(top) + log_dlogistic(u[b]);
    } else {
      theta[a] = hi[a] * inv_logit(u[a]);
      theta[b] = hi[b] * inv_logit(u[b]);
      lprior += log_dlogistic(u[a]) + log_dlogistic(u[b]);
    }
  }
  for (j in 1:8) if (prior_sd[j] > 0) lprior -= 0.5 * square((theta[j] - prior_mean[j]) / prior_sd[j]);
  lprior -= minf_rate * theta[4];
  for (j in 1:8) if (j <= 4 ? vary_spectrum : vary_catch) {
    real v = j <= 4 ? us_spec[j] : us_catch[j - 4];
    if (sd_scale[j] > 0) {
      sigma[j] = sd_scale[j] * exp(v);
      lprior += v - 0.5 * exp(2 * v);
    } else {
      sigma[j] = hi[j] * inv_logit(v);
      lprior += log_dlogistic(v);
    }
  }
  if (vary_spectrum) {
    for (j in 1:4) for (y in 1:Y) spec[y, j] = trunc_quantile(z_spec[y, j], theta[j], sigma[j], lo[j], hi[j]);
    lprior -= 0.5 * dot_self(to_vector(z_spec));
  } else spec[1] = theta[1:4]';
  if (vary_catch) {
    for (p in 1:2) {
      int a = 3 + 2 * p;
      int b = a + 1;
      if (centred > 0)
        lprior -= Y * log(mass_in(theta[a], sigma[a], 0, hi[a]) * sigma[a] * mass_in(theta[b], sigma[b], 0, hi[b]) * sigma[b]);
      for (y in 1:Y) {
        real za = z_catch[y, a - 4];
        real zb = z_catch[y, b - 4];
        real al;
        real be;
        if (centred == 0) {
          al = trunc_quantile(za, theta[a], sigma[a], 0, hi[a]);
          be = trunc_quantile(zb, theta[b], sigma[b], 0, hi[b]);
          lprior -= 0.5 * (square(za) + square(zb));
        } else {
          real mid = exp(za);
          real top = fmin(hi[b], hi[a] / mid);
          if (centred == 1) {
            be = top * inv_logit(zb);
            al = mid * be;
            lprior += log(al * top) + log_dlogistic(zb) - 0.5 * (square((al - theta[a]) / sigma[a]) + square((be - theta[b]) / sigma[b]));
          } else {
            real v = square(sigma[a]) + square(mid * sigma[b]);
            real m = (theta[b] * square(sigma[a]) + mid * theta[a] * square(sigma[b])) / v;
            real t = sigma[a] * sigma[b] / sqrt(v);
            be = trunc_quantile(zb, m, t, 0, top);
            al = mid * be;
            lprior += log(al * t * mass_in(m, t, 0, top)) - 0.5 * (square(zb) + square(mid * theta[b] - theta[a]) / v);
          }
        }
        cat[y, a - 4] = al;
        cat[y, b - 4] = be;
      }
    }
  } else cat[1] = theta[5:8]';
}
model {
  vector[L] ls;
  vector[L] lc;
  vector[L] eta;
  real shift = 0;
  target += lprior;
  for (y in 1:Y) {
    if (y <= YS) ls = log_spectrum(logm, logdm, spec[y, 1], spec[y, 2], spec[y, 3], spec[y, 4]);
    if (y <= YC) lc = log_catch(len, cat[y, 1], cat[y, 2], cat[y, 3], cat[y, 4], gamma2[y]);
    if (y <= YS || y <= YC) {
      eta = ls + lc;
      if (normalise) shift = log_sum_exp(eta);
    }
    target += neg_binomial_2_log_lpmf(n[y] | eta + (log_k[y] - shift), phi);
  }
}
