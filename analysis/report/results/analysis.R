# Herdlab's tests, done again in R. Keep this file in the folder of tables that it came with.
#
#   install.packages(c("afex", "lmerTest"))    # once
#   Rscript analysis.R                         # or open it in RStudio, and press Source
#
# Part 1 repeats each analysis of variance of effects.csv with afex, and checks that the two agree.
# Part 2 fits a mixed model to the single trials with lmerTest.
# They write effects_afex.csv and mixed_models.csv beside this file, and replace those of an earlier run.
#
# The names of your measures, factors and levels are only ever read from the tables. In formulas, the factors are
# called f1, f2 and so on, and the output gives their own names.

# The measures for part 2, such as c("duration_s", "pushes"). NULL takes the primary and the secondary ones.
mixed_measures <- NULL

# Reading and writing --------------------------------------------------------------------------------------------

own_folder <- function() {
  sourced <- unlist(lapply(sys.frames(), function(frame) frame$ofile))
  started <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
  places <- c(dirname(c(rev(sourced), gsub("~+~", " ", started, fixed = TRUE), "analysis.R")), "tables")
  found <- places[file.exists(file.path(places, "analysis.R"))]
  if (!length(found)) stop("set the working directory to the folder that has analysis.R and the tables", call. = FALSE)
  found[1]
}
folder <- own_folder()

# Every cell is read as text, so that a level called NA or 01 stays what it is.
read_table <- function(name) {
  path <- file.path(folder, paste0(name, ".csv"))
  if (!file.exists(path)) return(NULL)
  bytes <- readBin(path, "raw", file.size(path))
  if (identical(bytes[1:3], as.raw(c(0xef, 0xbb, 0xbf)))) bytes <- bytes[-(1:3)]
  text <- rawToChar(bytes)
  Encoding(text) <- "UTF-8"
  read.csv(text = text, colClasses = "character", na.strings = character(), check.names = FALSE, encoding = "UTF-8")
}

write_table <- function(table, name) {
  cells <- lapply(table, function(column) {
    text <- if (is.character(column)) paste0('"', gsub('"', '""', column, fixed = TRUE), '"') else as.character(column)
    ifelse(is.na(column), "", text)
  })
  lines <- c(paste0("\ufeff", paste(names(table), collapse = ",")), do.call(paste, c(unname(cells), sep = ",")))
  writeLines(enc2utf8(lines), file.path(folder, paste0(name, ".csv")), useBytes = TRUE)
}

# Where a factor has the name of one of Herdlab's own columns, that column is called herdlab_NAME.
own_column <- function(table, name) {
  while (paste0("herdlab_", name) %in% names(table)) name <- paste0("herdlab_", name)
  table[[name]]
}

split_effect <- function(text) strsplit(text, " * ", fixed = TRUE)[[1]]
same_set <- function(factors) paste(sort(factors, method = "radix"), collapse = " ")
as_codes <- function(values, prefix) factor(paste0(prefix, match(values, unique(values))))

# A model's rows of a table, with codes in place of all names.
coded <- function(table, model, value) {
  rows <- table[own_column(table, "model") == model$model, , drop = FALSE]
  for (name in model$factors) rows <- rows[rows[[name]] != "", , drop = FALSE]
  if (!nrow(rows)) return(NULL)
  data <- data.frame(unit = as_codes(own_column(rows, "unit"), "u"), y = as.numeric(own_column(rows, value)))
  for (code in names(model$factors)) data[[code]] <- as_codes(rows[[model$factors[[code]]]], "l")
  structure(data, rows = rows)
}

describe <- function(row) {
  between <- split_effect(row$between)
  factors <- c(between, split_effect(row$within))
  codes <- sprintf("f%d", seq_along(factors))
  is_between <- seq_along(factors) <= length(between)
  list(
    model = row$model, measure = row$measure, factors = setNames(factors, codes), chance = as.numeric(row$chance),
    between = codes[is_between], within = codes[!is_between]
  )
}

factors_of <- function(term, model) unname(model$factors[strsplit(term, ":", fixed = TRUE)[[1]]])

# Part 1: the analyses of variance -------------------------------------------------------------------------------

anova_of <- function(model, cell_means) {
  data <- coded(cell_means, model, "cell_mean")
  if (!is.na(model$chance)) data$y <- data$y - model$chance
  if (!length(model$factors)) {
    # afex needs a factor. With none, the test against chance is the one-sample t-test.
    test <- t.test(data$y)
    f <- unname(test$statistic^2)
    df <- unname(test$parameter)
    return(data.frame(key = "against chance", F = f, df1 = 1, df2 = df, p = test$p.value, eta = f / (f + df)))
  }
  fit <- suppressWarnings(suppressMessages(afex::aov_ez(
    "unit", "y", data,
    between = if (length(model$between)) model$between, within = if (length(model$within)) model$within,
    type = 3, include_aov = FALSE, anova_table = list(correction = "GG", es = "pes", intercept = TRUE)
  )))
  found <- fit$anova_table
  keys <- vapply(rownames(found), function(term) same_set(factors_of(term, model)), "")
  keys[rownames(found) == "(Intercept)"] <- "against chance"
  data.frame(
    key = keys, F = found$F, df1 = found$`num Df`, df2 = found$`den Df`, p = found$`Pr(>F)`, eta = found$pes
  )
}

repeat_effects <- function(effects, models, cell_means) {
  figures <- c("F", "df1", "df2", "p", "partial_eta_squared")
  again <- effects[c("measure", "effect", "role")]
  again[c(figures, "p_holm")] <- NA_real_
  again$n <- as.integer(effects$n)
  keys <- vapply(effects$effect, function(effect) same_set(split_effect(effect)), "")
  for (model in models) {
    # A row with no F could not be tested, and its note says why.
    rows <- which(effects$model == model$model & effects$F != "")
    if (!length(rows)) next
    found <- tryCatch(anova_of(model, cell_means), error = function(error) {
      message("afex could not fit ", model$measure, ": ", conditionMessage(error))
    })
    if (!is.null(found)) again[rows, figures] <- found[match(keys[rows], found$key), -1]
    again$n[rows] <- nlevels(coded(cell_means, model, "cell_mean")$unit)
  }
  again$p_holm <- ave(again$p, again$role, FUN = function(p) p.adjust(p, "holm", n = max(sum(!is.na(p)), 1)))
  again[c("measure", "effect", "role", "F", "df1", "df2", "p", "p_holm", "partial_eta_squared", "n")]
}

# effects.csv has six decimals.
rows_that_differ <- function(effects, again) {
  differs <- lapply(names(again)[-(1:3)], function(name) {
    ours <- as.numeric(effects[[name]])
    theirs <- again[[name]]
    is.na(ours) != is.na(theirs) | (!is.na(ours) & !is.na(theirs) & abs(ours - theirs) > 1e-6 * (1 + abs(ours)))
  })
  which(Reduce(`|`, differs))
}

# Part 2: the mixed models ---------------------------------------------------------------------------------------

# A row for each unit and trial. The members of a group played the same trial, so their scores are averaged.
trials_of <- function(model, trial_scores) {
  data <- coded(trial_scores, model, "value")
  if (is.null(data)) return(NULL)
  rows <- attr(data, "rows")
  data$start <- as_codes(own_column(rows, "start"), "s")
  who <- as_codes(own_column(rows, "participant"), "p")
  trial <- do.call(paste, c(list(who, data$start), data[names(model$factors)]))
  data$repetition <- ave(as.numeric(own_column(rows, "position")), trial, FUN = function(at) match(at, sort(unique(at))))
  aggregate(y ~ ., data, mean)
}

# A unit or a start gets a slope for each effect of which it has every combination of levels, and each more than once.
# With one trial in each, that slope could not be told from the residual.
slopes_for <- function(data, group, factors) {
  subsets <- unlist(lapply(seq_along(factors), function(size) combn(factors, size, simplify = FALSE)), recursive = FALSE)
  allowed <- Filter(function(term) {
    counts <- table(data[[group]], interaction(data[term]))
    mean(apply(counts > 0, 1, all)) > 0.5 && median(counts[counts > 0]) > 1
  }, subsets)
  vapply(allowed, paste, "", collapse = ":")
}

# Each slope becomes numeric columns, as only those can be made uncorrelated.
slope_columns <- function(data, terms) {
  if (!length(terms)) return(matrix(0, nrow(data), 0))
  factors <- unique(unlist(strsplit(terms, ":", fixed = TRUE)))
  formula <- reformulate(paste(factors, collapse = " * "))
  columns <- model.matrix(formula, data)
  term_of_column <- c("", attr(terms(formula), "term.labels"))[attr(columns, "assign") + 1]
  as_sets <- function(labels) vapply(strsplit(labels, ":", fixed = TRUE), same_set, "")
  columns[, as_sets(term_of_column) %in% as_sets(terms), drop = FALSE]
}

# Too few starts for a variance are fixed effects. They are compared only among those that have the same levels.
start_columns <- function(data, codes) {
  constant <- Filter(function(code) all(rowSums(table(data$start, data[[code]]) > 0) == 1), codes)
  kinds <- if (length(constant)) interaction(data[constant], drop = TRUE) else rep(1, nrow(data))
  columns <- list()
  for (starts in lapply(split(as.character(data$start), kinds), unique)) {
    for (start in starts[-1]) columns[[paste0("fixed_", start)]] <- (data$start == start) - (data$start == starts[1])
  }
  columns
}

mixed_model_of <- function(model, data) {
  codes <- names(model$factors)
  for (code in codes) contrasts(data[[code]]) <- contr.sum(nlevels(data[[code]]))
  # A variance cannot be told from only a few starts, nor from starts that are each met once.
  groups <- c("unit", if (nlevels(data$start) >= 5 && nlevels(data$start) < nrow(data)) "start")
  fixed <- if (nlevels(data$start) < 5) start_columns(data, codes)
  if (length(fixed)) data[names(fixed)] <- fixed
  slopes <- list()
  columns <- list()
  for (group in groups) {
    slopes[[group]] <- slopes_for(data, group, if (group == "unit") model$within else codes)
    own <- slope_columns(data, slopes[[group]])
    columns[[group]] <- sprintf("%s_%d", group, seq_len(ncol(own)))
    if (ncol(own)) data[columns[[group]]] <- as.data.frame(own)
  }
  fit_with <- function(bar) {
    random <- vapply(groups, function(group) {
      own <- columns[[group]]
      sprintf("(%s %s %s)", paste(c("1", own), collapse = " + "), if (length(own)) bar else "|", group)
    }, "")
    formula <- reformulate(c(paste(codes, collapse = " * "), names(fixed), random), "y")
    control <- lme4::lmerControl(optimizer = "bobyqa")
    suppressWarnings(suppressMessages(lmerTest::lmer(formula, data, control = control)))
  }
  trouble <- function(fit) length(fit@optinfo$conv$lme4$messages) > 0
  # The largest model comes first. If the data cannot support its correlations, the slopes stay and those go.
  bar <- "|"
  fit <- if (max(lengths(columns)) <= 3) tryCatch(fit_with(bar), error = function(error) NULL)
  if (is.null(fit) || (trouble(fit) && any(lengths(columns) > 0))) fit <- fit_with(bar <- "||")
  name_for <- function(column) if (column %in% model$factors) paste0("herdlab_", column) else column
  in_words <- function(term) paste(factors_of(term, model), collapse = ":")
  random <- vapply(groups, function(group) {
    own <- vapply(slopes[[group]], in_words, "")
    sprintf("(%s %s %s)", paste(c("1", own), collapse = " + "), if (length(own)) bar else "|", name_for(group))
  }, "")
  if (length(fixed)) random <- c(name_for("start"), random)
  note <- if (lme4::isSingular(fit)) "singular: some random effect is estimated as 0" else if (trouble(fit)) "may not have converged" else ""
  if (all(data$y %in% c(0, 1))) note <- paste(c(note[note != ""], "a linear model of scores that are 0 or 1"), collapse = "; ")
  found <- suppressWarnings(suppressMessages(anova(fit, type = 3)))
  found <- found[!rownames(found) %in% names(fixed), ]
  if (!isTRUE(all(found$DenDF >= 1))) note <- "do not use: the fit broke down, as its df2 under 1 shows"
  data.frame(
    measure = model$measure,
    effect = vapply(rownames(found), function(term) paste(factors_of(term, model), collapse = " * "), ""),
    F = found$`F value`, df1 = found$NumDF, df2 = found$DenDF, p = found$`Pr(>F)`, trials = nrow(data),
    formula = paste("y ~", paste(c(paste(model$factors, collapse = " * "), random), collapse = " + ")), note = note,
    row.names = NULL
  )
}

mixed_models <- function(effects, models, trial_scores) {
  if (is.null(trial_scores)) return(NULL)
  tested <- effects[effects$F != "" & effects$model %in% own_column(trial_scores, "model"), ]
  tested <- tested[tested$effect != "against chance", ]
  chosen <- if (is.null(mixed_measures)) tested$role != "exploratory" else tested$measure %in% mixed_measures
  if (!any(chosen) && is.null(mixed_measures)) {
    chosen <- tested$measure == c(intersect("duration_s", tested$measure), tested$measure)[1]
  }
  found <- lapply(Filter(function(model) model$model %in% tested$model[chosen], models), function(model) {
    table <- tryCatch(mixed_model_of(model, trials_of(model, trial_scores)), error = function(error) {
      message("\nNo mixed model of ", model$measure, " could be fitted: ", conditionMessage(error))
    })
    if (!is.null(table)) {
      cat("\n", model$measure, ": ", table$formula[1], "\n", sep = "")
      if (table$note[1] != "") cat("Note: ", table$note[1], "\n", sep = "")
      print(table[c("effect", "F", "df1", "df2", "p")], digits = 4, row.names = FALSE)
    }
    table
  })
  do.call(rbind, found)
}

# The run --------------------------------------------------------------------------------------------------------

for (package in c("afex", "lmerTest")) {
  if (!suppressMessages(requireNamespace(package, quietly = TRUE))) {
    stop('this needs the package ', package, '; run install.packages("', package, '")', call. = FALSE)
  }
}
options(width = 160)
effects <- read_table("effects")
if (is.null(effects) || all(effects$F == "")) {
  cat("Herdlab could make no test of these data, so there is none to repeat. The report says why.\n")
} else {
  listed <- read_table("models")
  models <- lapply(seq_len(nrow(listed)), function(at) describe(listed[at, ]))

  cat("Part 1: analyses of variance, of type III, with the Greenhouse-Geisser correction\n\n")
  again <- repeat_effects(effects, models, read_table("cell_means"))
  write_table(again, "effects_afex")
  print(again[!is.na(again$F), ], digits = 4, row.names = FALSE)
  differing <- rows_that_differ(effects, again)
  if (!length(differing)) cat("\nAll", sum(!is.na(again$F)), "tests agree with effects.csv.\n")

  cat("\nPart 2: mixed models of the single trials, with Satterthwaite's degrees of freedom. No p is corrected.\n")
  mixed <- mixed_models(effects, models, read_table("trial_scores"))
  if (is.null(mixed)) cat("\nNone was fitted. That needs a tested measure with a score for each trial, and a factor.\n")
  if (!is.null(mixed)) write_table(mixed, "mixed_models")

  if (length(differing)) {
    stop("afex differs from effects.csv in its rows ", paste(differing + 1, collapse = ", "), call. = FALSE)
  }
}
