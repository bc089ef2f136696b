# Pocket-net selectivity with rstan (docs/pocketnet.md).
# Rscript run.R INPUT.csv [model=base|light] [likelihood=conditional|paper] [chains=4] [warmup=500] [draws=1000]
#   [seed=1] [adapt_delta=0.9] [min_length=] [max_length=] [cache=FILE.rds] [out=SUMMARY.csv]
# cache keeps the compiled model between runs. Chains run one after another on one core.
suppressMessages({library(rstan); library(posterior)})
sections <- c("forward", "middle1", "middle2", "aft")
panels <- c("top", "bottom", "side")
cpu <- function(t) sum(t[c(1, 2, 4, 5)], na.rm = TRUE)
defaults <- list(model = "base", likelihood = "conditional", chains = 4, warmup = 500, draws = 1000, seed = 1,
                 adapt_delta = 0.9, min_length = NA, max_length = NA, alpha_sd = 1.5, side = 0.5,
                 simplex_coding = 1, shift = 3, l50_coding = 1, cache = "", out = "")

stan_input <- function(d, o) {
  hauls <- unique(d$haul)
  H <- length(hauls)
  caught <- d$length[d$count > 0]
  grid <- seq(min(caught, o$min_length, na.rm = TRUE), max(caught, o$max_length, na.rm = TRUE))
  s <- list(H = H, x = matrix(0, H, 12), q = matrix(0, H, 12))
  b0 <- unname(suppressWarnings(coef(glm(section == "codend" ~ length, binomial, d, weights = count)))[2])
  for (h in seq_len(H)) {
    e <- d[d$haul == hauls[h], ]
    cod <- e[e$section == "codend", ]
    net <- e[e$section != "codend", ]
    m <- 3 * (match(net$section, sections) - 1) + match(net$panel, panels)
    s$q[h, m] <- net$fraction * ifelse(net$panel == "side", o$side, 1)
    s$x[h, ] <- sapply(1:12, function(i) sum(net$count[m == i]))
    n <- sapply(grid, function(l) sum(e$count[e$length == l]))
    stopifnot(sum(n) == sum(e$count), length(unique(cod$fraction)) == 1)
    keep <- n > 0 | o$likelihood == "paper"
    s$first[h] <- length(s$len) + 1
    s$len <- c(s$len, grid[keep])
    s$n <- c(s$n, n[keep])
    s$last[h] <- length(s$len)
    s$codend_n[h] <- sum(cod$count)
    s$codend_len[h] <- sum(cod$count * cod$length)
    s$x_log_q[h] <- sum((s$x[h, ] * log(s$q[h, ]))[s$x[h, ] > 0])
    s$log_u[h] <- log(cod$fraction[1])
    a0 <- uniroot(function(a) sum(n * plogis(a + b0 * grid)) - s$codend_n[h] * sum(n) / (sum(n) + 0.5), c(-20, 20), extendInt = "upX")$root
    w <- n * dlogis(a0 + b0 * grid)
    s$pivot_weight[h] <- sum(w)
    s$pivot_len[h] <- sum(w * grid) / sum(w)
    s$pivot_logit[h] <- a0 + b0 * s$pivot_len[h]
    s$log_light[h] <- if (o$model == "light") log(e$light[1]) else 0
  }
  s$mean_log_light <- mean(s$log_light)
  s$log_light <- s$log_light - s$mean_log_light
  c(s, list(C = length(s$len), use_light = as.integer(o$model == "light"), plus_one = as.integer(o$likelihood == "paper")),
    o[c("alpha_sd", "simplex_coding", "shift", "l50_coding")])
}

# Log-likelihood of haul h; w holds the 12 products P[j] * R[j, k].
haul_loglik <- function(s, h, L50, SR, w) {
  i <- s$first[h]:s$last[h]
  b <- 2 * log(3) / SR
  eta <- b * (s$len[i] - L50)
  A <- sum(w * s$q[h, ])
  sum((s$x[h, ] * log(w))[s$x[h, ] > 0]) + s$x_log_q[h] + s$codend_n[h] * (s$log_u[h] - b * L50) + b * s$codend_len[h] +
    sum(s$n[i] * plogis(-eta, log.p = TRUE)) -
    sum((s$n[i] + s$plus_one) * log(A * plogis(-eta) + exp(s$log_u[h]) * plogis(eta)))
}

fit_set <- function(model, d, o) {
  s <- stan_input(d, o)
  H <- s$H
  set.seed(o$seed)
  start <- function() {
    z <- function(...) array(runif(prod(...), -0.5, 0.5), c(...))
    list(mu_L50 = 15 + runif(1, -3, 3), log_sd_L50 = 1, mu_SR = 10, log_sd_SR = 1, lambda_ = array(0, s$use_light),
         log_D = c(z(4)), log_G = z(4, 3), c = c(z(H)) + 12 * (o$l50_coding != 1), SR = runif(H, 6, 14), zP = z(H, 3), zR = z(H, 4, 2))
  }
  time <- system.time(f <- suppressWarnings(sampling(model, s, chains = o$chains, cores = 1, warmup = o$warmup,
    iter = o$warmup + o$draws, seed = o$seed, init = start, refresh = 0, control = list(adapt_delta = o$adapt_delta))))
  a <- as.array(f)
  v <- function(...) matrix(a[, , sprintf(...)], o$draws)
  r <- list(mu_L50 = v("mu_L50"), sd_L50 = v("sd_L50"), mu_SR = v("mu_SR"), sd_SR = v("sd_SR"))
  if (s$use_light) {
    r$lambda <- v("lambda_[1]")
    r$mu_Z <- r$mu_L50 - r$lambda * s$mean_log_light
  }
  for (p in c("L50", "SR")) for (h in 1:H) r[[sprintf("%s[%d]", p, h)]] <- v("%s[%d]", p, h)
  D <- lapply(1:4, function(j) v("D[%d]", j))
  for (j in 1:4) r[[sprintf("log_D[%s]", sections[j])]] <- log(D[[j]])
  for (j in 1:4) r[[sprintf("mean_P[%s]", sections[j])]] <- D[[j]] / Reduce(`+`, D)
  for (j in 1:4) {
    G <- lapply(1:3, function(k) v("G[%d,%d]", j, k))
    for (k in 1:3) r[[sprintf("log_G[%s.%s]", sections[j], panels[k])]] <- log(G[[k]])
    for (k in 1:3) r[[sprintf("mean_R[%s.%s]", sections[j], panels[k])]] <- G[[k]] / Reduce(`+`, G)
  }
  for (h in 1:H) for (j in 1:4) r[[sprintf("P[%d.%s]", h, sections[j])]] <- exp(v("log_P[%d,%d]", h, j))
  r$L50_new <- r$mu_L50 + r$sd_L50 * rnorm(length(r$mu_L50))
  r$SR_new <- r$mu_SR - r$sd_SR * qnorm(runif(length(r$mu_SR)) * pnorm(r$mu_SR / r$sd_SR))
  r$deviance <- -2 * v("loglik")
  table <- data.frame(name = names(r), t(sapply(r, function(x) c(mean = mean(x), sd = sd(x),
    setNames(quantile(x, c(0.05, 0.5, 0.95)), c("q05", "q50", "q95")),
    mcse_mean = mcse_mean(x), ess_bulk = ess_bulk(x), rhat = rhat(x)))), row.names = NULL)
  at_mean <- -2 * sum(sapply(1:H, function(h) haul_loglik(s, h, mean(v("L50[%d]", h)), mean(v("SR[%d]", h)),
    c(sapply(1:4, function(j) mean(exp(v("log_P[%d,%d]", h, j))) * sapply(1:3, function(k) mean(exp(v("log_R[%d,%d,%d]", h, j, k)))))))))
  sp <- do.call(rbind, lapply(get_sampler_params(f), function(m) cbind(m, kept = seq_len(nrow(m)) > o$warmup)))
  kept <- sp[, "kept"] == 1
  Dbar <- mean(r$deviance)
  list(table = table, stats = c(Dbar = Dbar, D_at_mean = at_mean, pD = Dbar - at_mean, DIC = 2 * Dbar - at_mean,
    mcse_Dbar = mcse_mean(r$deviance), draws = sum(kept), divergences = sum(sp[kept, "divergent__"]), max_rhat = max(table$rhat),
    min_ess_bulk = min(table$ess_bulk), gradients = sum(sp[, "n_leapfrog__"]), gradients_sampling = sum(sp[kept, "n_leapfrog__"]),
    cpu_seconds = cpu(time), wall_seconds = time[[3]], min_ess_per_cpu_second = min(table$ess_bulk) / cpu(time)))
}

if (sys.nframe() == 0) {
  args <- commandArgs(TRUE)
  o <- defaults
  for (kv in strsplit(args[-1], "=")) {
    stopifnot(kv[1] %in% names(o))
    o[[kv[1]]] <- type.convert(kv[2], as.is = TRUE)
  }
  here <- dirname(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
  if (nzchar(o$cache) && file.exists(o$cache)) {
    model <- readRDS(o$cache)
  } else {
    boost <- system.file("include", package = "BH")
    if (!nzchar(boost)) boost <- "/usr/include"   # Debian's r-cran-bh relies on the system's Boost
    time <- system.time(model <- stan_model(file.path(here, "pocketnet.stan"), boost_lib = boost, auto_write = FALSE))
    cat(sprintf("compilation: %.1f s wall, %.1f s CPU\n", time[[3]], cpu(time)))
    if (nzchar(o$cache)) saveRDS(model, o$cache)
  }
  fit <- fit_set(model, read.csv(args[1]), o)
  print(fit$table, digits = 4, row.names = FALSE)
  cat(sprintf("%s %.7g\n", names(fit$stats), fit$stats), sep = "")
  if (nzchar(o$out)) write.csv(fit$table, o$out, row.names = FALSE, quote = FALSE)
}
