# Harvest-control-rule simulation in base R, vectorised over replicates: the speed baseline for package hcr.
# Usage: Rscript run.R SCENARIOS.csv [REPLICATES] [STOCKS.csv]
# SCENARIOS.csv has columns population, rule, sigma_p, phi_p, sigma_m, phi_m.
# Prints one row of statistics per scenario; the timing goes to standard error. Method: docs/hcr.md.
args <- commandArgs(TRUE)
replicates <- if (length(args) > 1) as.integer(args[2]) else 1000
stock_file <- if (length(args) > 2) args[3] else file.path(dirname(args[1]), "stocks.csv")
years <- 50

make_stock <- function(p) {
  age <- seq_len(p$max_age)
  weight <- p$weight_a * (p$linf * (1 - exp(-p$k * age)))^p$weight_b
  mature <- plogis(p$maturity_slope * (age - p$age50))
  survive <- function(f) c(1, exp(-cumsum(p$m + f * mature))[-p$max_age])
  spr <- function(f) sum(survive(f) * mature * weight)
  alpha <- 4 * p$steepness / (spr(0) * (5 * p$steepness - 1))
  beta <- alpha * spr(0) * (1 / p$steepness - 1) / 4
  ssb <- function(f) alpha * spr(f) - beta
  yield <- function(f) {
    z <- p$m + f * mature
    ssb(f) / spr(f) * sum(survive(f) * weight * f * mature / z * (1 - exp(-z)))
  }
  fmsy <- optimize(yield, c(0, 10 * p$m), maximum = TRUE, tol = 1e-12)$maximum
  f20 <- uniroot(function(f) ssb(f) - 0.2 * ssb(fmsy), c(fmsy, 200), tol = 1e-13)$root
  list(m = p$m, weight = weight, mature = mature, alpha = alpha, beta = beta, spr = spr, fmsy = fmsy, f20 = f20,
       msy = yield(fmsy), bmsy = ssb(fmsy), start = survive(f20) * ssb(f20) / spr(f20),
       generation = sum(age * survive(0) * mature * weight) / spr(0))
}

lognormal_ar1 <- function(n, sigma, phi) {
  z <- matrix(rnorm(n * years), n)
  for (y in 2:years) z[, y] <- phi * z[, y - 1] + sqrt(1 - phi^2) * z[, y]
  exp(sigma * z - sigma^2 / 2)
}

simulate <- function(s, run, n) {
  process <- lognormal_ar1(n, run$sigma_p, run$phi_p)
  measurement <- lognormal_ar1(n, run$sigma_m, run$phi_m)
  numbers <- matrix(s$start, n, length(s$start), byrow = TRUE)
  ssb <- mortality <- catch <- matrix(0, n, years)
  baranov <- function(f) {
    fa <- outer(f, s$mature); z <- fa + s$m; alive <- exp(-z); dead <- (1 - alive) / z
    list(catch = drop((numbers * fa * dead) %*% s$weight), alive = alive,
         slope = drop((numbers * (s$m * dead + fa * alive) / z) %*% (s$weight * s$mature)))
  }
  for (y in 1:years) {
    b <- drop(numbers %*% (s$mature * s$weight))
    status <- b * measurement[, y] / s$bmsy
    f <- if (run$rule == "none") 0 * b else ifelse(status <= 0.4, 0.001, s$fmsy * pmin(1, (status - 0.4) / 0.4))
    fished <- baranov(f)
    tac <- fished$catch * measurement[, y]
    while (run$sigma_m > 0) {
      updated <- pmin(3 * s$fmsy, pmax(f - (fished$catch - tac) / fished$slope, f / 10))
      if (max(abs(updated - f)) < 1e-9) break
      f <- updated
      fished <- baranov(f)
    }
    ssb[, y] <- b / s$bmsy; mortality[, y] <- f / s$fmsy; catch[, y] <- fished$catch / s$msy
    numbers <- cbind(s$alpha * b / (s$beta + b) * process[, y], (numbers * fished$alive)[, -length(s$start), drop = FALSE])
  }
  list(ssb = ssb, f = mortality, catch = catch)
}

# One row per replicate; NA where a statistic is undefined for it.
statistics <- function(r) {
  first <- function(x) ifelse(rowSums(x) > 0, max.col(x, "first"), NA)
  share_since <- function(start, x) ifelse(is.na(start), 0, rowSums(x & col(x) >= start) / (years - start + 1))
  critical <- r$ssb <= 0.4; healthy <- r$ssb > 0.8; cautious <- !critical & !healthy
  trcz <- first(!critical); trhz <- first(healthy); last <- r$catch[, (years - 9):years, drop = FALSE]
  mean10 <- rowMeans(last)
  cbind(TRCZ = trcz, PBCC = share_since(trcz, critical), PRHZ = !is.na(trhz), TRHZ = trhz,
        PBHC = share_since(trhz, !healthy), PBHL = share_since(trhz, critical),
        PFCM = rowSums(cautious & r$f > 1 + 1e-9) / pmax(1, rowSums(cautious)),
        PFA2 = rowMeans(r$f > 1.2), PFA5 = rowMeans(r$f > 1.5),
        CV10 = ifelse(mean10 > 0, sqrt(rowSums((last - mean10)^2) / 9) / mean10, 0),
        AC50 = rowMeans(r$catch), AC10 = mean10)
}

if (sys.nframe() == 0) {
  set.seed(1)
  runs <- read.csv(args[1]); table <- read.csv(stock_file)
  time <- system.time({
    stocks <- lapply(split(table, table$population), make_stock)
    rows <- lapply(split(runs, seq_len(nrow(runs))), function(run) {
      each <- statistics(simulate(stocks[[run$population]], run, if (run$sigma_p + run$sigma_m > 0) replicates else 2))
      spread <- setNames(apply(each, 2, sd, na.rm = TRUE), paste0("sd_", colnames(each)))
      cbind(run, t(signif(c(colMeans(each, na.rm = TRUE), spread), 6)))
    })
  })
  write.csv(do.call(rbind, rows), row.names = FALSE, quote = FALSE)
  message(sprintf("wall %.2f s, cpu %.2f s", time[["elapsed"]], time[["user.self"]] + time[["sys.self"]]))
}
