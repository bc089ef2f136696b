# Double-grid fit and double bootstrap in base R (docs/selectivity.md).
# Rscript run.R INPUT.csv [subsampling=raised|unraised] [inner=compartment|length] [replicates=1000] [seed=1]
# Fits models 1-4 from 12 starts each, then bootstraps the model of lowest AIC (3 starts per replicate).
kappa <- 2 * log(3)
par_names <- c("C1", "L50_1", "SR_1", "C2", "L50_2", "SR_2")
ties <- list(1:6, c(1, 2, 3, 4, 2, 5), c(1, 2, 3, 4, 5, 3), c(1, 2, 3, 4, 2, 3))  # free parameter behind each of the six

read_trial <- function(path) {
  d <- read.csv(path)
  key <- paste(d$haul, d$length)
  u <- !duplicated(key)
  at <- cbind(match(key, key[u]), match(d$compartment, c("cover1", "cover2", "codend")))
  n <- matrix(0, sum(u), 3)
  q <- n + NA
  n[at] <- d$count
  q[at] <- d$fraction
  stopifnot(!anyNA(q))
  k <- rowSums(n) > 0
  list(haul = d$haul[u][k], l = d$length[u][k], n = n[k, ], q = q[k, ])
}

cells <- function(t, subsampling) {
  if (subsampling == "unraised") return(t[c("l", "n", "q")])
  list(l = sort(unique(t$l)), n = rowsum(t$n / t$q, t$l))
}

# Columns e1, e2, r.
fates <- function(p, l) {
  x1 <- kappa * (l - p[2]) / p[3]
  x2 <- kappa * (l - p[5]) / p[6]
  r1 <- 1 - p[1] + p[1] * plogis(x1)
  cbind(p[1] * plogis(-x1), r1 * p[4] * plogis(-x2), r1 * (1 - p[4] + p[4] * plogis(x2)))
}

# Negative log-likelihood kernel and its gradient in the six parameters.
objective <- function(p, z) {
  f <- fates(p, z$l) + 1e-300
  if (!is.null(z$q)) f <- f * z$q / rowSums(f * z$q)
  -sum(z$n * log(f))
}
gradient <- function(p, z) {
  w <- z$n
  if (!is.null(z$q)) {
    f <- fates(p, z$l) * z$q
    w <- w - rowSums(w) * f / rowSums(f)
  }
  one_grid <- function(C, L50, SR, out, stay) {
    x <- kappa * (z$l - L50) / SR
    s <- plogis(x)
    e <- plogis(-x)
    v <- stay * e / (1 - C + C * s + 1e-100)
    dx <- s * (C * v - out)
    c(sum(v - out / C), kappa * sum(dx) / SR, sum(dx * x) / SR)
  }
  c(one_grid(p[1], p[2], p[3], w[, 1], w[, 2] + w[, 3]), one_grid(p[4], p[5], p[6], w[, 2], w[, 3]))
}

fit_model <- function(z, model, starts, longest) {
  i <- ties[[model]]
  free <- !duplicated(i)
  lower <- rep(c(1e-9, 0, 0.1), 2)[free]
  upper <- rep(c(1, 3 * longest, 3 * longest), 2)[free]
  J <- outer(seq_len(max(i)), i, "==") + 0
  best <- list(objective = Inf)
  for (s in starts) {
    f <- nlminb(s[free], function(x) objective(x[i], z), function(x) c(J %*% gradient(x[i], z)),
                scale = rep(c(20, 1, 1), 2)[free], lower = lower, upper = upper, control = list(iter.max = 500, eval.max = 800))
    if (f$objective < best$objective) best <- f
  }
  list(p = setNames(best$par[i], par_names), loglik = -best$objective, aic = 2 * best$objective + 2 * max(i), lower = lower, upper = upper)
}

start_grid <- function(t) {
  l <- rep(t$l, rowSums(t$n))
  g <- expand.grid(C = c(0.3, 0.9), L50 = quantile(l, c(0.02, 0.3, 0.7)), SR = sd(l) * c(0.5, 1.5))
  lapply(seq_len(nrow(g)), function(k) unlist(c(g[k, ], g[k, ]), use.names = FALSE))
}

# Length at which the combined retention is r; NA where the curve stays above r at every positive length.
length_at <- function(p, r) {
  f <- function(l) fates(p, l)[3] - r
  if (f(0) >= 0) NA else uniroot(f, c(0, max(p[c(2, 5)] + 5 * p[c(3, 6)])), tol = 1e-12)$root
}
derived <- function(p) {
  p <- unname(p)
  l <- sapply(c(0.25, 0.5, 0.75), length_at, p = p)
  c(C_comb = p[1] + p[4] - p[1] * p[4], L50_comb = l[2], SR_comb = l[3] - l[1])
}

resample <- function(t, inner) {
  by_haul <- split(seq_along(t$l), t$haul)
  drawn <- by_haul[sample.int(length(by_haul), replace = TRUE)]
  i <- unlist(drawn, use.names = FALSE)
  n <- t$n[i, ]
  if (inner == "length") {
    total <- rowSums(n)
    a <- rbinom(length(i), total, n[, 1] / total)
    b <- rbinom(length(i), total - a, n[, 2] / pmax(n[, 2] + n[, 3], 1))
    n <- cbind(a, b, total - a - b)
  } else {
    for (k in split(seq_along(i), rep(seq_along(drawn), lengths(drawn)))) for (j in 1:3)
      if (sum(n[k, j]) > 0) n[k, j] <- rmultinom(1, sum(n[k, j]), n[k, j])
  }
  list(l = t$l[i], n = n, q = t$q[i, ])
}

bootstrap <- function(t, model, p, subsampling, inner, replicates, at = numeric(0)) {
  starts <- c(list(unname(p)), start_grid(t)[c(5, 8)])
  out <- replicate(replicates, {
    b <- fit_model(cells(resample(t, inner), subsampling), model, starts, max(t$l))$p
    c(b, derived(b), if (length(at)) fates(b, at))
  })
  rownames(out)[-(1:9)] <- sprintf("%s[%g]", rep(c("e1", "e2", "r"), each = length(at)), at)
  out
}

# Percentile limits (type 7). An undefined L50 ranks below every number; an undefined SR is left out.
limits <- function(b, probs) t(sapply(rownames(b), function(name) {
  x <- b[name, ]
  if (name == "L50_comb") x[is.na(x)] <- -Inf
  v <- quantile(x, probs, na.rm = TRUE, names = FALSE)
  c(ifelse(is.finite(v), v, NA), mean(is.na(b[name, ])))
}))

if (sys.nframe() == 0) {
  args <- commandArgs(TRUE)
  o <- list(subsampling = "raised", inner = "compartment", replicates = 1000, seed = 1)
  for (kv in strsplit(args[-1], "=")) {
    stopifnot(kv[1] %in% names(o))
    o[[kv[1]]] <- type.convert(kv[2], as.is = TRUE)
  }
  trial <- read_trial(args[1])
  t1 <- system.time(fits <- lapply(1:4, fit_model, z = cells(trial, o$subsampling), starts = start_grid(trial), longest = max(trial$l)))
  print(t(sapply(1:4, function(m) c(model = m, fits[[m]]$p, derived(fits[[m]]$p), loglik = fits[[m]]$loglik, AIC = fits[[m]]$aic))), digits = 7)
  best <- which.min(sapply(fits, `[[`, "aic"))
  set.seed(o$seed)
  t2 <- system.time(b <- bootstrap(trial, best, fits[[best]]$p, o$subsampling, o$inner, o$replicates))
  cat("model", best, "with", o$replicates, "double-bootstrap replicates\n")
  print(`colnames<-`(limits(b, c(0.025, 0.975)), c("lower", "upper", "undefined")), digits = 6)
  cat(sprintf("%s: %.3f s wall, %.3f s CPU\n", c("four fits", "bootstrap"), c(t1[[3]], t2[[3]]), c(sum(t1[1:2]), sum(t2[1:2]))), sep = "")
}
