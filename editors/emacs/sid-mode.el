;;; sid-mode.el --- Separation logic, checked by sid  -*- lexical-binding: t -*-

;;; Commentary:

;; Load this file, open a .sid file, and run M-x eglot.

;;; Code:

(defvar eglot-server-programs)

;;;###autoload
(define-derived-mode sid-mode prog-mode "sid"
  "Major mode for separation-logic definitions and checks."
  (modify-syntax-entry ?# "<")
  (modify-syntax-entry ?\n ">")
  (modify-syntax-entry ?' "_")
  (dolist (operator (string-to-list "\\+-<>=|&"))
    (modify-syntax-entry operator "."))
  ;; `//' ends with its line, as `#' does; `/* */' is the second style of comment.
  (modify-syntax-entry ?/ ". 124")
  (modify-syntax-entry ?* ". 23b")
  (setq-local comment-start "# ")
  (setq-local font-lock-defaults
              '((("\\_<\\(check\\|import\\|record\\|exists\\|sat\\|unsat\\)\\s-" 1 font-lock-keyword-face)
                 (":\\s-*\\(int\\)\\_>" 1 font-lock-type-face)
                 ("\\_<[0-9]+" . font-lock-constant-face)
                 ("\\_<\\(emp\\|nil\\|null\\|true\\|false\\|acyclic\\|garbage_free\\|_\\)\\_>"
                  . font-lock-constant-face)))))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.\\(sid\\|hrs\\|defs\\)\\'" . sid-mode))

;;;###autoload
(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '(sid-mode "sid" "lsp")))

(provide 'sid-mode)
;;; sid-mode.el ends here
