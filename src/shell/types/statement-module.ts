// To the checker each statement is a module, which imports the names that it uses from the statements that declared
// them. So a name can be declared again, and a new statement leaves all the earlier ones checked.
import type * as TypeScript from 'typescript';
import { typescript } from '../../compile/typescript';

/** The variable that stands for a statement's value. */
export const VALUE = '$value';

export interface StatementModule {
  readonly text: string;
  /** From each name that the statement gives the shell to the name that it has in `text`. */
  readonly exports: ReadonlyMap<string, string>;
  /** The names declared in `text`, which it must not import too. */
  readonly locals: ReadonlySet<string>;
}

function boundNames(name: TypeScript.BindingName): string[] {
  const ts = typescript();
  return ts.isIdentifier(name)
    ? [name.text]
    : name.elements.flatMap(element => (ts.isOmittedExpression(element) ? [] : boundNames(element.name)));
}

function declaredNames(statement: TypeScript.Statement): string[] {
  const ts = typescript();
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name }) => boundNames(name));
  if (ts.isImportDeclaration(statement)) {
    const { name, namedBindings } = statement.importClause ?? {};
    const bindings = !namedBindings
      ? []
      : ts.isNamespaceImport(namedBindings)
        ? [namedBindings]
        : namedBindings.elements;
    return [...(name ? [name.text] : []), ...bindings.map(binding => binding.name.text)];
  }
  const { name } = statement as { name?: TypeScript.Node };
  return name && ts.isIdentifier(name) ? [name.text] : [];
}

/** `x = …`, and `const x = x.map(…)`, give the name a new type in terms of the old. */
function rebinding(
  statement: TypeScript.Statement,
  file: TypeScript.SourceFile,
): { name: string; rest: string } | undefined {
  const ts = typescript();
  if (ts.isExpressionStatement(statement) && ts.isBinaryExpression(statement.expression)) {
    const { left, operatorToken } = statement.expression;
    if (ts.isIdentifier(left) && operatorToken.kind === ts.SyntaxKind.EqualsToken)
      return { name: left.text, rest: file.text.slice(left.end) };
  }
  if (!ts.isVariableStatement(statement) || statement.declarationList.declarations.length !== 1) return undefined;
  const [{ name, initializer }] = statement.declarationList.declarations;
  if (!ts.isIdentifier(name) || !initializer || ts.isFunctionLike(initializer)) return undefined;
  return new RegExp(`^${name.text.replaceAll('$', '\\$')}\\b`).test(initializer.getText(file))
    ? { name: name.text, rest: file.text.slice(name.end) }
    : undefined;
}

export function toModule(text: string, resultName: string | undefined): StatementModule {
  const ts = typescript();
  const file = ts.createSourceFile('statement.ts', text, ts.ScriptTarget.Latest);
  const [first] = file.statements;
  const rebound = first && rebinding(first, file);
  if (rebound)
    return { text: `let ${VALUE}${rebound.rest}`, exports: new Map([[rebound.name, VALUE]]), locals: new Set() };
  if (first && ts.isExpressionStatement(first)) {
    const isSequence =
      ts.isBinaryExpression(first.expression) && first.expression.operatorToken.kind === ts.SyntaxKind.CommaToken;
    const named = new Map(resultName === undefined ? [] : [[resultName, VALUE]]);
    return {
      text: `let ${VALUE} = ${isSequence ? `(${first.expression.getText(file)})` : text}`,
      exports: named,
      locals: new Set(),
    };
  }
  const locals = new Set(file.statements.flatMap(declaredNames));
  return {
    text: text.replace(/^export\s+(default\s+)?/, ''),
    exports: new Map([...locals].map(name => [name, name])),
    locals,
  };
}
