# muppy from R: run the command, then read its CSV and JSON. Base R is enough.
# From the folder that holds configs/:  Rscript examples/saithe.R

# Runs a command, and returns its headline figures as JSON text.
muppy <- function(...) {
  json <- suppressWarnings(system2("muppy", shQuote(c(..., "--json")), stdout = TRUE))
  status <- attr(json, "status")
  if (identical(status, 3L)) {
    warning("the fit did not converge")
  } else if (!is.null(status)) {
    stop("muppy stopped with status ", status)
  }
  json
}

# One number at the top level. With the package jsonlite, fromJSON(json) gives all as a list.
number <- function(json, key) {
  top <- gsub("(?!^)(\\{(?:[^{}]++|(?1))*\\})", "null", json, perl = TRUE)
  found <- regmatches(top, regexec(sprintf('"%s": ([-+.e0-9]+)', key), top))[[1]]
  as.numeric(found[2])
}

json <- muppy("assess", "configs/saithe-2021.yaml", "--out", "runs/from-r")
stock <- read.csv("runs/from-r/summary.csv")
numbers <- as.matrix(read.csv("runs/from-r/numbers.csv", row.names = "year", check.names = FALSE))

year <- number(json, "assessment_year")
cat(sprintf("TAC: %.3f\n", number(json, "tac")))
cat(sprintf("SSB: %.3f\n", stock$ssb[stock$year == year]))
cat(sprintf("Age 3: %.3f\n", numbers[as.character(year), "3"]))

json <- muppy("forecast", "runs/from-r", "--harvest-rate", 0.15)
cat(sprintf("TAC at 0.15: %.3f\n", number(json, "tac")))
