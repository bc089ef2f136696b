# Intercalibration of two gears (Thygesen et al. 2019) with TMB; see docs/intercal.md.
#
#   Rscript run.R INPUT.csv [key=value ...]
#
# INPUT has columns species,station,gear,length,count,effort. The length classes run from the least to the
# greatest length in the file, in steps of the least gap; a class that a haul does not list is a zero count.
#   species=NAME        fit one species (default: all, sharing one curve and one set of parameters)
#   numerator=GEAR      default: the gear on the first row
#   model=full|conditional
#   ar=0  wn=0  size=0  leave out the autoregressive nugget, the white noise, the size dependence of the ratio
#   at=a,b,c,d,e        no fit: print the objective and its gradient at
#                       log_sigma_phi,rho,log_sigma_wn,log_sigma_ar,log_sigma_s (unused entries are ignored)
#   start=a,b,c,d,e     starting values in the same order (default -1,0.9,-1,-1,-1)
#   polish=N            N Newton steps after nlminb, with a tight inner solution (default 0)
#   search=0            skip nlminb: only polish the starting values
#   out=PREFIX          also write PREFIXparameters.csv and PREFIXratio.csv
#   build=DIR           keep the compiled template in DIR and reuse it (default: a temporary directory)
suppressMessages(library(TMB))
args <- commandArgs(TRUE)
opt <- list(species = "", numerator = "", model = "full", ar = "1", wn = "1", size = "1", at = "",
            start = "-1,0.9,-1,-1,-1", polish = "0", search = "1", out = "", build = tempdir())
for (a in args[-1]) {
  key <- sub("=.*", "", a)
  if (!key %in% names(opt)) stop("unknown option: ", a)
  opt[[key]] <- sub("^[^=]*=", "", a)
}
stopifnot(length(args) >= 1, opt$model %in% c("full", "conditional"))
conditional <- opt$model == "conditional"
use <- lapply(opt[c("ar", "wn", "size")], function(x) x != "0")
timed <- function(label, expr) {
  t <- system.time(expr)
  cat(sprintf("%s: cpu %.2f s, wall %.2f s\n", label, sum(t[-3], na.rm = TRUE), t[3]))
}

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
dir.create(opt$build, showWarnings = FALSE, recursive = TRUE)
dll <- dynlib(file.path(opt$build, "intercal"))
if (!file.exists(dll)) {
  file.copy(file.path(here, "intercal.cpp"), opt$build, overwrite = TRUE)
  timed("compile", compile(file.path(opt$build, "intercal.cpp"), flags = "-O2 -g0 -w", safebounds = FALSE))
}
dyn.load(dll)

d <- read.csv(args[1], colClasses = c(species = "character", station = "character", gear = "character"))
seen <- sort(unique(d$length))
step <- min(diff(seen))
classes <- seen[1] + step * 0:round((max(seen) - seen[1]) / step)
numerator <- if (nzchar(opt$numerator)) opt$numerator else d$gear[1]
if (nzchar(opt$species)) d <- d[d$species == opt$species, ]
stopifnot(length(unique(d$gear)) == 2, numerator %in% d$gear, d$count >= 0, d$effort > 0)
index <- function(...) { key <- paste(..., sep = "\r"); match(key, unique(key)) }
haul <- index(d$species, d$station, d$gear)
cell <- cbind(round((d$length - seen[1]) / step) + 1, haul)
hauls <- d[!duplicated(haul), ]
stopifnot(!anyDuplicated(cell), d$effort == hauls$effort[haul])
n <- length(classes)
y <- matrix(0, n, nrow(hauls))
y[cell] <- d$count
unit <- index(hauls$species, hauls$station)
top <- hauls$gear == numerator

if (conditional) {  # a station with one haul says nothing once the total is given
  one <- which(top & unit %in% unit[!top])
  two <- which(!top)[match(unit[one], unit[!top])]
  y1 <- y[, one, drop = FALSE]
  y2 <- y[, two, drop = FALSE]
  data <- list(conditional = 1L, y = y1, total = y1 + y2, offset = log(hauls$effort[one] / hauls$effort[two]),
               loading = rep(2, length(one)), unit = integer(0),
               constant = lgamma(y1 + 1) + lgamma(y2 + 1) - lgamma(y1 + y2 + 1))
} else {
  data <- list(conditional = 0L, y = y, total = matrix(0, 0, 0), offset = log(hauls$effort),
               loading = ifelse(top, 1, -1), unit = unit - 1L, constant = lgamma(y + 1))
}
rows <- ncol(data$y)
theta <- as.numeric(strsplit(if (nzchar(opt$at)) opt$at else opt$start, ",")[[1]])
names(theta) <- c("log_sigma_phi", "rho", "log_sigma_wn", "log_sigma_ar", "log_sigma_s")
free <- c(!conditional, use$ar, use$wn, use$ar, use$size)
effects <- list(phi = matrix(0, n, max(unit) * !conditional), ar = matrix(0, n, rows * use$ar),
                wn = matrix(0, n, rows * use$wn), s = matrix(0, if (use$size) n else 1, 1))
polish <- as.integer(opt$polish)

timed("tape", {
  obj <- MakeADFun(data, c(as.list(theta), effects), random = names(effects)[lengths(effects) > 0],
                   map = lapply(as.list(theta[!free]), function(x) factor(NA)), DLL = "intercal", silent = TRUE)
})
cat("random effects:", length(obj$env$random), "\n")
# Rounding noise can stall TMB's inner line search short of the mode; once near it, use plain Newton steps.
tighten <- function(par) {
  obj$fn(par)
  newtonOption(obj, smartsearch = FALSE, tol = 1e-10, grad.tol = 1e-10, step.tol = 1e-9)
}

if (nzchar(opt$at)) {
  timed("evaluate", { tighten(obj$par); value <- obj$fn(obj$par); gradient <- obj$gr(obj$par) })
  cat(sprintf("%s,%.12g\n", c("nll", paste0("d_", names(obj$par))), c(value, gradient)), sep = "")
  quit(save = "no")
}

timed("fit", {
  is_rho <- names(obj$par) == "rho"
  natural <- function(x) replace(x, is_rho, tanh(x[is_rho]))  # searching on atanh(rho) takes far fewer steps
  par <- obj$par
  if (opt$search != "0") {
    fit <- nlminb(replace(par, is_rho, atanh(par[is_rho])), function(x) obj$fn(natural(x)),
                  function(x) obj$gr(natural(x)) * ifelse(is_rho, 1 - tanh(x)^2, 1),
                  lower = ifelse(is_rho, 0, -Inf), upper = ifelse(is_rho, atanh(0.9999), Inf))
    par <- natural(fit$par)
    cat(sprintf("nlminb: %s; %d iterations, %d values, %d gradients\n", fit$message, fit$iterations,
                fit$evaluations[1], fit$evaluations[2]))
  }
  hessian <- NULL
  if (polish > 0) {
    tighten(par)
    hessian <- optimHess(par, obj$fn, obj$gr, control = list(ndeps = ifelse(is_rho, 1e-5, 1e-4)))
    for (i in seq_len(polish)) par <- par - solve(hessian, c(obj$gr(par)))
  }
  nll <- c(obj$fn(par))
  obj$env$last.par.best <- obj$env$last.par
})
timed("sdreport", report <- sdreport(obj, par, hessian.fixed = hessian))
cat(sprintf("largest |gradient|: %.2g\n", max(abs(report$gradient.fixed))))
if (file.exists("/proc/self/status")) cat("peak memory:", sub("VmHWM:\\s*", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)), "\n")

# Variance of S given the parameters: the S block of the inverse inner Hessian.
is_s <- which(names(report$par.random) == "s")
inner <- obj$env$spHess(obj$env$last.par.best, random = TRUE)
units <- Matrix::sparseMatrix(is_s, seq_along(is_s), x = 1, dims = c(nrow(inner), length(is_s)))
plugin <- 2 * sqrt(Matrix::diag(Matrix::solve(Matrix::Cholesky(inner), units)[is_s, , drop = FALSE]))
log_ratio <- 2 * unname(report$par.random[is_s])
se <- 2 * sqrt(report$diag.cov.random[is_s])
tables <- list(
  parameters = data.frame(name = c(names(par), "nll"), estimate = c(unname(par), nll),
                          se = c(unname(sqrt(diag(report$cov.fixed))), NA)),
  ratio = data.frame(length = classes, ratio = exp(log_ratio), lower = exp(log_ratio - 1.96 * se),
                     upper = exp(log_ratio + 1.96 * se), se_log_ratio = se, se_log_ratio_plugin = plugin))
cat("ratio:", numerator, "over", setdiff(d$gear, numerator), "\n")
for (name in names(tables)) {
  x <- tables[[name]]
  x[] <- lapply(x, function(v) if (is.numeric(v)) signif(v, 12) else v)
  write.csv(x, "", row.names = FALSE, quote = FALSE, na = "")
  if (nzchar(opt$out)) write.csv(x, paste0(opt$out, name, ".csv"), row.names = FALSE, quote = FALSE, na = "")
}
