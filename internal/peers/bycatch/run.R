# Times mgcv on the model of Winton et al. (2017); see docs/bycatch.md. Needs r-cran-mgcv.
#   OPENBLAS_NUM_THREADS=1 Rscript run.R INPUT.csv [all|gam|bam|workflow] [FOLDS.csv]
# INPUT.csv: station,vessel,year,month,easting,northing,cpue (vessel may be absent).
# FOLDS.csv: station,fold; by default INPUT/folds.csv if it exists, else a seeded draw.
# mgcv runs at its default tolerances, as a user would run it. Nothing is compiled.
suppressMessages(library(mgcv))
invisible(Sys.setlocale("LC_COLLATE", "C"))
args <- commandArgs(TRUE)
if (!length(args)) stop("usage: Rscript run.R INPUT.csv [all|gam|bam|workflow] [FOLDS.csv]")
part <- match.arg(if (length(args) > 1) args[2] else "all", c("all", "gam", "bam", "workflow"))
tows <- read.csv(args[1])
tows$year <- factor(tows$year)
has_vessel <- "vessel" %in% names(tows)
if (has_vessel) tows$vessel <- factor(tows$vessel)

terms <- c(st = 'te(easting, northing, month, d = c(2, 1), bs = c("tp", "cc"), k = c(25, 5))',
           space = 's(easting, northing, bs = "tp", k = 30)',
           month = 's(month, bs = "cc", k = 10)',
           year = "year")
models <- c("st+year", "st", "space+month+year", "space+month", "space+year", "space",
            "month+year", "month", "year")

# p = NULL estimates the Tweedie index.
fit <- function(model, data = tows, p = NULL, engine = gam, method = "ML", ...) {
  used <- strsplit(model, "+", fixed = TRUE)[[1]]
  rhs <- c(terms[used], if (has_vessel) 's(vessel, bs = "re")')
  knots <- list(month = seq(0.5, 12.5, length.out = if ("st" %in% used) 5 else 10))
  engine(reformulate(rhs, "cpue"), data = data, family = tw(theta = p), method = method,
         knots = knots, drop.unused.levels = FALSE, ...)
}
timed <- function(label, expr) {
  t <- system.time(value <- expr)
  cat(sprintf("%s: wall %.2f s, cpu %.2f s\n", label, t[["elapsed"]], t[["user.self"]] + t[["sys.self"]]))
  value
}
summarise <- function(g) {
  data.frame(edf = sum(g$edf), aic = AIC(g), deviance_explained = 1 - g$deviance / g$null.deviance,
             score = as.numeric(g$gcv.ubre), p = g$family$getTheta(TRUE), scale = g$sig2)
}
show <- function(x) print(x, digits = 8, row.names = FALSE)
options(width = 160)
invisible(loadNamespace("Matrix"))  # keep lazy loading out of the timings

full <- NULL
if (part %in% c("all", "gam")) {
  full <- timed("gam, full model, ML, p estimated", fit(models[1]))
  show(summarise(full))
  show(summarise(timed("gam, full model, ML, p fixed",
                       fit(models[1], p = round(full$family$getTheta(TRUE), 2)))))
}
if (part %in% c("all", "bam")) {
  # A different estimator: REML of the working linear model, on binned covariates. Its score is not comparable.
  quick <- timed("bam(discrete = TRUE), full model, fREML, p estimated",
                 fit(models[1], engine = bam, method = "fREML", discrete = TRUE))
  show(summarise(quick))
  if (!is.null(full))
    cat(sprintf("largest |log mean, bam - gam|: %.3f\n", max(abs(log(fitted(quick) / fitted(full))))))
}
if (part %in% c("all", "workflow")) {
  path <- if (length(args) > 2) args[3] else file.path(sub("\\.csv$", "", args[1]), "folds.csv")
  if (length(args) > 2 || file.exists(path)) {
    folds <- read.csv(path)
  } else {
    set.seed(10)
    stations <- sort(unique(as.character(tows$station)))
    folds <- data.frame(station = stations, fold = sample(rep_len(1:10, length(stations))))
  }
  fold <- folds$fold[match(tows$station, folds$station)]
  stopifnot(!anyNA(fold))
  show(timed("workflow: p, nine models, 10-fold cross-validation (100 fits)", {
    p <- round(fit(models[1])$family$getTheta(TRUE), 2)
    do.call(rbind, lapply(models, function(m) {
      errors <- vapply(sort(unique(fold)), function(k) {
        test <- tows[fold == k, ]
        mean(abs(test$cpue - predict(fit(m, tows[fold != k, ], p), test, type = "response")))
      }, 0)
      cbind(model = m, summarise(fit(m, p = p)), mape = mean(errors))
    }))
  }))
}
