// Hierarchical pocket-net selectivity model of docs/pocketnet.md (after Williams et al. 2011).
// simplex_coding, shift and l50_coding change the sampler's coordinates only, never the posterior.
functions {
  // Writes K log shares and, in place K + 1, the log density of z (Dirichlet density times Jacobian).
  vector log_shares(vector z, vector alpha, vector fish, int coding, real shift) {
    int K = rows(alpha);
    vector[K + 1] out;
    if (coding == 0) {                    // multinomial logit, last share as the base
      vector[K] lp = log_softmax(append_row(z, 0));
      out[1:K] = lp;
      out[K + 1] = dot_product(alpha, lp);
    } else {                              // standardised stick breaking
      real rest = 0;
      real dens = 0;
      for (k in 1:(K - 1)) {
        real a = alpha[k];
        real b = sum(alpha[(k + 1):K]);
        real ia = inv(a + fish[k]);
        real ib = inv(b + sum(fish[(k + 1):K]));
        real ha = inv(a + (fish[k] + 0.5));
        real hb = inv(b + (sum(fish[(k + 1):K]) + 0.5));
        real s = sqrt(ha + hb);
        real x = log(hb / ha) + s * z[k] - log1p_exp(-shift - z[k]) * ia + log1p_exp(z[k] - shift) * ib;
        real lv = log_inv_logit(x);
        out[k] = rest + lv;
        rest += lv - x;
        dens += a * lv + b * (lv - x) + log(s + inv_logit(-shift - z[k]) * ia + inv_logit(z[k] - shift) * ib);
      }
      out[K] = rest;
      out[K + 1] = dens;
    }
    return out;
  }
}
data {
  int<lower=1> H;                         // hauls
  int<lower=1> C;                         // haul-by-length cells, sorted by haul
  int first[H];
  int last[H];
  vector[C] len;
  vector[C] n;                            // fish measured in the cell, all nets and codend
  vector[H] codend_n;                     // fish measured in the codend
  vector[H] codend_len;                   // sum of their lengths
  vector[12] x[H];                        // fish per pocket net; section by section, top, bottom, side
  vector[12] q[H];                        // fraction of the net, the side already halved; 0 if not fished
  vector[H] x_log_q;
  vector[H] log_u;
  vector[H] log_light;                    // centred
  real mean_log_light;
  int<lower=0, upper=1> use_light;
  int<lower=0, upper=1> plus_one;         // 1: the paper's Eq. 7; 0: conditional multinomial
  real<lower=0> alpha_sd;
  int<lower=0, upper=1> simplex_coding;
  real shift;
  int<lower=0, upper=1> l50_coding;       // 0: L50 itself; 1: standardised
  vector[H] pivot_len;                    // rough per-haul fit that guides the standardisation
  vector[H] pivot_logit;
  vector[H] pivot_weight;
}
transformed data {
  real kappa = 2 * log(3);
  vector[C] weight = n + plus_one;
  vector[4] section_n[H];
  for (h in 1:H) for (j in 1:4) section_n[h, j] = sum(x[h, (3 * j - 2):(3 * j)]);
}
parameters {
  real mu_L50;
  real<upper=log(50)> log_sd_L50;
  real mu_SR;
  real log_sd_SR;
  real lambda_[use_light];
  vector[4] log_D;
  vector[3] log_G[4];
  vector[H] c;
  vector<lower=0>[H] SR;
  vector[3] zP[H];
  vector[2] zR[H, 4];
}
transformed parameters {
  real sd_L50 = exp(log_sd_L50);
  real sd_SR = exp(log_sd_SR);
  vector[4] D = exp(log_D);
  vector[3] G[4] = exp(log_G);
  vector[H] L50;
  vector[4] log_P[H];
  vector[3] log_R[H, 4];
  real loglik = 0;
  real log_prior = H * (lgamma(sum(D)) - sum(lgamma(D)));
  for (j in 1:4) log_prior += H * (lgamma(sum(G[j])) - sum(lgamma(G[j])));
  for (h in 1:H) {
    vector[5] p = log_shares(zP[h], D, section_n[h], simplex_coding, shift);
    vector[12] lw;
    real m = use_light ? mu_L50 + lambda_[1] * log_light[h] : mu_L50;
    real b = kappa / SR[h];
    real log_A;
    real o;
    real a;
    log_P[h] = p[1:4];
    log_prior += p[5];
    for (j in 1:4) {
      vector[4] r = log_shares(zR[h, j], G[j], x[h, (3 * j - 2):(3 * j)], simplex_coding, shift);
      log_R[h, j] = r[1:3];
      log_prior += r[4];
      for (k in 1:3) lw[3 * (j - 1) + k] = p[j] + r[k];
    }
    log_A = log(dot_product(q[h], exp(lw)));
    o = log_u[h] - log_A;
    if (l50_coding == 1) {
      real info = square(b) * pivot_weight[h];
      real v = inv(info + inv_square(sd_L50));
      L50[h] = m + v * info * (pivot_len[h] + (o - pivot_logit[h]) / b - m) + sqrt(v) * c[h];
      log_prior += 0.5 * log(v);
    } else {
      L50[h] = c[h];
    }
    log_prior += normal_lpdf(L50[h] | m, sd_L50);
    a = -b * L50[h];
    {
      vector[last[h] - first[h] + 1] bl = b * len[first[h]:last[h]];
      loglik += dot_product(x[h], lw) + x_log_q[h] - sum(x[h]) * log_A + codend_n[h] * (a + o) + b * codend_len[h]
                - dot_product(weight[first[h]:last[h]], log1p_exp(a + o + bl));
      if (plus_one) loglik += sum(log1p_exp(a + bl)) - rows(bl) * log_A;
    }
  }
}
model {
  target += loglik + log_prior;
  SR ~ normal(mu_SR, sd_SR);
  mu_L50 ~ normal(0, 100);
  mu_SR ~ normal(0, 100);
  lambda_ ~ normal(0, 10);
  target += 2 * log_sd_L50;                          // variance of L50 uniform on (0, 2500)
  target += -2 * log_sd_SR - 9 / square(sd_SR);      // variance of SR scaled inverse chi-squared (2, 3^2)
  log_D ~ normal(0, alpha_sd);
  for (j in 1:4) log_G[j] ~ normal(0, alpha_sd);
}
